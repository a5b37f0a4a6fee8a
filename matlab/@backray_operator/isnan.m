function varargout = isnan(varargin)
[varargout{1:nargout}] = on_entries('isnan', varargin{:});
end
