function varargout = repmat(varargin)
[varargout{1:nargout}] = on_entries('repmat', varargin{:});
end
