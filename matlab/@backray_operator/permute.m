function varargout = permute(varargin)
[varargout{1:nargout}] = on_entries('permute', varargin{:});
end
