package manual

import (
	"fmt"
	"io"
	"net/http"
	"strings"
)

// curl is "curl -d BODY URL", for a server that the page has started.
func (s *shell) curl(out io.Writer, body, url string) error {
	if !s.serves(url) {
		return fmt.Errorf("the page has started no server at %s", url)
	}
	reply, err := http.Post(url, "application/x-www-form-urlencoded", strings.NewReader(body))
	if err != nil {
		return err
	}
	defer reply.Body.Close()
	_, err = io.Copy(out, reply.Body)
	return err
}

// moved notes the port that a server was given in place of the one that its command names.
func (s *shell) moved(args []string, url string) {
	address := "127.0.0.1:8888"
	for i, arg := range args[:len(args)-1] {
		if arg == "--listen" {
			address = args[i+1]
		}
	}
	s.urls["http://"+address] = url
}

// redirected points the URLs among a command's arguments at the ports that the servers were given.
func (s *shell) redirected(args []string) (changed []string) {
	for _, arg := range args {
		written := listening.FindString(arg)
		if url, ok := s.urls[written]; ok {
			arg = strings.Replace(arg, written, url, 1)
		}
		changed = append(changed, arg)
	}
	return changed
}

func (s *shell) serves(url string) bool {
	for _, own := range s.urls {
		if strings.HasPrefix(url, own+"/") {
			return true
		}
	}
	return false
}
