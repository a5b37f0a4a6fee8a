function varargout = spy(varargin)
[varargout{1:nargout}] = on_entries('spy', varargin{:});
end
