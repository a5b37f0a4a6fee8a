function value = word(area, name, value)
% VALUE as a row of characters.
if isa(value, 'string') && isscalar(value)
  value = char(value);
end
if ~ischar(value) || size(value, 1) ~= 1 || ~ismatrix(value)
  backray.internal.refuse(area, name, 'must be a name, but is of class %s and size %s', ...
                          class(value), mat2str(size(value)));
end
end
