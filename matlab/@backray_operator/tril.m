function varargout = tril(varargin)
[varargout{1:nargout}] = on_entries('tril', varargin{:});
end
