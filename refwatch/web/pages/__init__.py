"""The console's pages. Their buttons call the API, or routes under /console, which are not public."""
