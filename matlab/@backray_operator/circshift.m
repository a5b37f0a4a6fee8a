function varargout = circshift(varargin)
[varargout{1:nargout}] = on_entries('circshift', varargin{:});
end
