if not is_active(ARGV[1]) then return 0 end
end_job(ARGV[1], 'cancelled')
return 1
