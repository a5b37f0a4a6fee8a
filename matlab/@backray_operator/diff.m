function varargout = diff(varargin)
[varargout{1:nargout}] = on_entries('diff', varargin{:});
end
