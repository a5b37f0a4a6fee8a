function varargout = fliplr(varargin)
[varargout{1:nargout}] = on_entries('fliplr', varargin{:});
end
