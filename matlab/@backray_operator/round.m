function varargout = round(varargin)
[varargout{1:nargout}] = on_entries('round', varargin{:});
end
