function varargout = unique(varargin)
[varargout{1:nargout}] = on_entries('unique', varargin{:});
end
