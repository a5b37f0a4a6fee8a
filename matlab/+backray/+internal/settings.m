function options = settings(area, options)
% OPTIONS as one struct; [] is none.
if isempty(options)
  options = struct();
elseif ~isstruct(options) || ~isscalar(options)
  backray.internal.refuse(area, 'options', 'must be a struct, but is of class %s', class(options));
end
end
