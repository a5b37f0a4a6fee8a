function varargout = log(varargin)
[varargout{1:nargout}] = on_entries('log', varargin{:});
end
