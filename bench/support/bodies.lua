-- Has wrk send each line of a file as a JSON body, round and round, and print its totals as JSON.
local prepared = {}
local sent = 0

function init(arguments)
  wrk.method = "POST"
  wrk.headers["Content-Type"] = "application/json"
  for body in io.lines(arguments[1]) do
    table.insert(prepared, wrk.format(nil, nil, nil, body))
  end
end

function request()
  sent = sent + 1
  return prepared[sent % #prepared + 1]
end

function done(summary, latency)
  local errors = summary.errors
  local failures = errors.connect + errors.read + errors.write + errors.status + errors.timeout
  print(string.format('{"requests":%d,"microseconds":%d,"failures":%d,"p99Ms":%f}',
    summary.requests, summary.duration, failures, latency:percentile(99) / 1000))
end
