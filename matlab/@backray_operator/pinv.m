function varargout = pinv(varargin)
[varargout{1:nargout}] = on_entries('pinv', varargin{:});
end
