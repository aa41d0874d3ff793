return is_active(ARGV[1]) or is_active(restoration_of(ARGV[1]))
