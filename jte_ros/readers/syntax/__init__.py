"""From bytes to text, trees and tables, within limits. Nothing here knows of robots."""
