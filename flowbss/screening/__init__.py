"""What is wrong with a recording: dead and copied channels, offsets, too little sound."""
