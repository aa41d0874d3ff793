return delete_live_source(ARGV[1], ARGV[2])
