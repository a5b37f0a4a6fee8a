function value = scalar(area, name, value, default)
% VALUE as one real double. If it is empty, DEFAULT.
if isempty(value) && nargin > 3
  value = default;
  return
end
value = backray.internal.numbers(area, name, value);
if ~isscalar(value) || isnan(value)
  backray.internal.refuse(area, name, 'must be one number');
end
end
