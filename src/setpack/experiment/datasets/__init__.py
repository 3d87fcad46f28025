"""Where instances come from: public files, generators and the user's own."""
