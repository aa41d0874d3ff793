local id, block, attempt, error = unpack(ARGV)
if not holds_lease(id, block, attempt) then return 0 end
end_job(id, 'failed', error)
return 1
