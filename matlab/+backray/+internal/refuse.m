function refuse(area, name, problem, varargin)
% Raises the error for a bad argument.
error(['backray:' area ':' regexprep(name, '\W', '_')], ['%s: ' problem], name, varargin{:});
end
