"""Charts as plain plotly.js JSON. plotly's Python figures would cost more time and memory than all the rest."""
