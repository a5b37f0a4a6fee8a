function varargout = det(varargin)
[varargout{1:nargout}] = on_entries('det', varargin{:});
end
