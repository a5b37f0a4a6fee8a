function varargout = svds(varargin)
[varargout{1:nargout}] = on_entries('svds', varargin{:});
end
