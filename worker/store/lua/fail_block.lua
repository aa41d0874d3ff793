local id, block, attempt, matrix, error = unpack(ARGV)
if not holds_lease(id, block, attempt, matrix) then return 0 end
end_job(id, 'failed', error)
return 1
