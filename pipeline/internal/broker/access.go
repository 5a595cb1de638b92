package broker

import (
	"crypto/sha256"
	"crypto/subtle"
	"encoding/base64"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nkeys"

	"github.com/trackline/trackline/pipeline/internal/store"
)

// Access lists the ways in. One that is empty admits no one.
type Access struct {
	Own            string // the token of the node's own connections
	Token          string
	User, Password string
	NKey           string // a public key
	FeedPassword   string
}

// Matches reports whether given is a secret that is set, in a time that tells nothing of it.
func Matches(given, secret string) bool {
	a, b := sha256.Sum256([]byte(given)), sha256.Sum256([]byte(secret))
	return subtle.ConstantTimeCompare(a[:], b[:]) == 1 && secret != ""
}

// authenticator stands in for the server's own, which cannot mix a token with users.
type authenticator struct {
	*Access
	prefix store.Prefix
}

func (a authenticator) Check(c server.ClientAuthentication) bool {
	o := c.GetOpts()
	if o.Username == store.FeedUser && Matches(o.Password, a.FeedPassword) {
		c.RegisterUser(&server.User{Username: store.FeedUser, Permissions: &server.Permissions{
			Publish:   &server.SubjectPermission{Allow: []string{a.prefix.Subject("in", ">")}},
			Subscribe: &server.SubjectPermission{Allow: []string{"_INBOX.>"}, Deny: []string{store.Inbox + ".>"}},
		}})
		return true
	}
	return Matches(o.Token, a.Own) || Matches(o.Token, a.Token) || o.Username == a.User && Matches(o.Password, a.Password) ||
		a.NKey != "" && o.Nkey == a.NKey && signed(a.NKey, c.GetNonce(), o.Sig)
}

func signed(publicKey string, nonce []byte, signature string) bool {
	key, err := nkeys.FromPublicKey(publicKey)
	if err != nil || len(nonce) == 0 {
		return false
	}
	sig, err := base64.RawURLEncoding.DecodeString(signature)
	if err != nil { // some clients pad it
		sig, err = base64.StdEncoding.DecodeString(signature)
	}
	return err == nil && key.Verify(nonce, sig) == nil
}
