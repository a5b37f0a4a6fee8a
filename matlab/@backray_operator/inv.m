function varargout = inv(varargin)
[varargout{1:nargout}] = on_entries('inv', varargin{:});
end
