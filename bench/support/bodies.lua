-- Has wrk send each line of a file as a JSON body, round and round, and print its totals as JSON.
-- Given a second argument, it starts each input with a field that holds that argument and a count.
local OPENING = '{"input":{'
local bodies, prepared = {}, {}
local sent = 0
local run

function init(arguments)
  wrk.method = "POST"
  wrk.headers["Content-Type"] = "application/json"
  run = arguments[2]
  for body in io.lines(arguments[1]) do
    table.insert(bodies, body:sub(#OPENING + 1))
    table.insert(prepared, wrk.format(nil, nil, nil, body))
  end
end

function request()
  sent = sent + 1
  local at = sent % #prepared + 1
  if not run then return prepared[at] end
  return wrk.format(nil, nil, nil, OPENING .. '"nonce":"' .. run .. "-" .. sent .. '",' .. bodies[at])
end

function done(summary)
  local errors = summary.errors
  local failures = errors.connect + errors.read + errors.write + errors.status + errors.timeout
  print(string.format('{"requests":%d,"microseconds":%d,"failures":%d}', summary.requests, summary.duration, failures))
end
