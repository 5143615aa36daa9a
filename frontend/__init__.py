"""Templates, styles and scripts. It is a package only so that they are installed."""
