function varargout = mean(varargin)
[varargout{1:nargout}] = on_entries('mean', varargin{:});
end
