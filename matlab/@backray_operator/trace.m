function varargout = trace(varargin)
[varargout{1:nargout}] = on_entries('trace', varargin{:});
end
