function varargout = ceil(varargin)
[varargout{1:nargout}] = on_entries('ceil', varargin{:});
end
