function assert_error(call, pattern)
% CALL raises an error whose 'identifier message' matches PATTERN.
try
  call();
catch failure
  said = [failure.identifier ' ' failure.message];
  assert(~isempty(regexp(said, pattern, 'once')), '"%s" does not match "%s"', said, pattern);
  return
end
error('no error was raised; expected "%s"', pattern);
end
