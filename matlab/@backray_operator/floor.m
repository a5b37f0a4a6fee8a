function varargout = floor(varargin)
[varargout{1:nargout}] = on_entries('floor', varargin{:});
end
