"""One plan's stack-up: its size under every stack model, its shares and its yield."""
