function varargout = triu(varargin)
[varargout{1:nargout}] = on_entries('triu', varargin{:});
end
