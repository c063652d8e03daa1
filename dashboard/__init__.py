"""The web application and its command line. Only the Procfile's two modules are public."""
