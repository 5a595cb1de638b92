package broker

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
)

// What a data folder was made for, as its role file says it.
const (
	roleFile   = "role"
	roleAlone  = "a single node"
	roleMember = "the cluster member "
)

// claimData keeps a second server out of a folder, and keeps the folder to one
// role: a single server's streams, started in a cluster, are soon deleted.
func claimData(dir, role string) (io.Closer, error) {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, fmt.Errorf("the data folder: %w", err)
	}
	f, err := os.OpenFile(filepath.Join(dir, roleFile), os.O_RDWR|os.O_CREATE, 0o600)
	if err != nil {
		return nil, fmt.Errorf("the data folder: %w", err)
	}
	if err := checkRole(f, role); err != nil {
		return nil, errors.Join(fmt.Errorf("the data folder %s %w", dir, err), f.Close())
	}
	return f, nil
}

func checkRole(f *os.File, role string) error {
	if lockFile(f) != nil {
		return errors.New("is in use by another node: give each its own --data")
	}
	was, err := io.ReadAll(f)
	if err != nil {
		return fmt.Errorf("cannot be read: %w", err)
	}
	// A start that failed before it made any log has decided nothing.
	logs, _ := os.ReadDir(filepath.Join(filepath.Dir(f.Name()), "jetstream", "$G", "streams"))
	if len(was) > 0 && string(was) != role && len(logs) > 0 {
		return fmt.Errorf("holds the logs of %s, and starting it as %s would lose them: use another --data", was, role)
	}
	if string(was) == role {
		return nil
	}
	_, err = f.WriteAt([]byte(role), 0)
	if err = errors.Join(err, f.Truncate(int64(len(role))), f.Sync()); err != nil {
		return fmt.Errorf("cannot be written: %w", err)
	}
	return nil
}
