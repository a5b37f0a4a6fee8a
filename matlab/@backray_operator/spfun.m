function varargout = spfun(varargin)
[varargout{1:nargout}] = on_entries('spfun', varargin{:});
end
