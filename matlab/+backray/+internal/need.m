function need(area, given, varargin)
% Raises an error that names the first of the arguments VARARGIN that is beyond the GIVEN count.
if given < numel(varargin)
  name = varargin{given + 1};
  error(['backray:' area ':' name], '%s: must be given', name);
end
end
