function varargout = cumsum(varargin)
[varargout{1:nargout}] = on_entries('cumsum', varargin{:});
end
