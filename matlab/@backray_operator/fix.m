function varargout = fix(varargin)
[varargout{1:nargout}] = on_entries('fix', varargin{:});
end
