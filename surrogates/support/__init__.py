"""What `orchestrator` needs too: messages, spelling, units, expressions and the writing of files."""
