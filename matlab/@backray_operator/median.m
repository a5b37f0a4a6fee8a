function varargout = median(varargin)
[varargout{1:nargout}] = on_entries('median', varargin{:});
end
