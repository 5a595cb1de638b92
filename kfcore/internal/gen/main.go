// Command gen writes the vector kernels. Run it with "go generate ./kfcore/tile".
//
// Package formula says what to compute, package sym records it, and package emit
// writes it out for each instruction set.
package main

import (
	"flag"
	"log"
	"os"
	"path/filepath"

	"github.com/trackline/trackline/kfcore/internal/gen/emit"
	"github.com/trackline/trackline/kfcore/internal/gen/formula"
)

func main() {
	root := flag.String("root", ".", "the top folder of the module")
	flag.Parse()
	files, err := generate(*root)
	if err != nil {
		log.Fatal(err)
	}
	for path, content := range files {
		if err := os.WriteFile(path, content, 0o644); err != nil {
			log.Fatal(err)
		}
	}
}

// generate returns the contents of every generated file, by path.
func generate(root string) (map[string][]byte, error) {
	all := map[string][]byte{}
	for _, pkg := range formula.Packages() {
		files, err := emit.Files(pkg)
		if err != nil {
			return nil, err
		}
		for name, content := range files {
			all[filepath.Join(root, filepath.FromSlash(pkg.Dir), name)] = content
		}
	}
	return all, nil
}
