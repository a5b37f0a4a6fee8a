function varargout = abs(varargin)
[varargout{1:nargout}] = on_entries('abs', varargin{:});
end
