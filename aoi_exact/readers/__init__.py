"""What the files that users bring describe: chains, systems, delays and samples."""
