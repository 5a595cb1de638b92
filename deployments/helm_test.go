package deployments

import (
	"errors"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"github.com/trackline/trackline/bench/need"
)

const chart = "helm/trackline"

// A manifest is the part of a Kubernetes object that has to agree with trackline.
type manifest struct {
	Kind string
	Data map[string]string
	Spec struct {
		Template struct {
			Spec struct {
				Containers []struct {
					Args []string
					Env  []struct{ Name string }
				}
			}
		}
	}
}

func render(sh shell, values string) (manifests []manifest) {
	sh.t.Helper()
	sh.run("helm", "lint", "--strict", chart, "--set", values)
	for stream := yaml.NewDecoder(strings.NewReader(sh.run("helm", "template", "port", chart, "--set", values))); ; {
		var m manifest
		if err := stream.Decode(&m); errors.Is(err, io.EOF) {
			return manifests
		} else if err != nil {
			sh.t.Fatal(err)
		}
		manifests = append(manifests, m)
	}
}

// checkAgainstBinary has trackline itself read the flags and the configuration in m.
func checkAgainstBinary(sh shell, m *manifest) (args string) {
	sh.t.Helper()
	trackline := need.Binary(sh.t)
	if settings, ok := m.Data["trackline.yaml"]; ok {
		path := filepath.Join(sh.t.TempDir(), "trackline.yaml")
		writeText(sh.t, path, settings)
		args = sh.run(trackline, "config", "show", "--config", path)
	}
	for _, c := range m.Spec.Template.Spec.Containers {
		help := sh.run(trackline, append(c.Args, "--help")...)
		for _, v := range c.Env {
			name, ours := strings.CutPrefix(v.Name, "TRACKLINE_")
			if flag := "--" + strings.ToLower(strings.ReplaceAll(name, "_", "-")) + " "; ours && !strings.Contains(help, flag) {
				sh.t.Errorf("%s is no variable of serve", v.Name)
			}
		}
		args += strings.Join(c.Args, " ")
	}
	return args
}

func TestChartRendersWhatTracklineTakes(t *testing.T) {
	slow(t)
	need.Tool(t, "helm")
	for _, c := range []struct{ values, kinds, has, lacks string }{
		{"auth.token=x", "ConfigMap PodDisruptionBudget Secret Service Service StatefulSet",
			"port-trackline-1.port-trackline-members:6222,port-trackline-2.port-trackline-members:6222", "--tls"},
		{"auth.token=x,members.count=1,config.limits.tracks=5000000", "ConfigMap Secret Service Service StatefulSet", "tracks: 5000000", "--cluster"},
		{"auth.existingSecret=s,tls.existingSecret=t,workers.count=2,serviceMonitor.enabled=true",
			"ConfigMap Deployment PodDisruptionBudget Service Service ServiceMonitor StatefulSet",
			"--nats=nats://port-trackline-0.port-trackline-members:4222,", "--insecure"},
		{"auth.token=x,nats.url=nats://broker:4222,workers.count=2", "ConfigMap Deployment Secret Service", "--nats=nats://broker:4222", "--data"},
	} {
		sh := shell{t: t}
		var kinds []string
		var given string
		for _, m := range render(sh, c.values) {
			kinds, given = append(kinds, m.Kind), given+checkAgainstBinary(sh, &m)
		}
		if slices.Sort(kinds); strings.Join(kinds, " ") != c.kinds || !strings.Contains(given, c.has) || strings.Contains(given, c.lacks) {
			t.Errorf("%s gives %v with\n%s", c.values, kinds, given)
		}
	}
}

func TestChartRefusesWhatCannotWork(t *testing.T) {
	need.Tool(t, "helm")
	for values, cause := range map[string]string{
		"partitions=16": "auth.token", "auth.token=x,members.count=2": "1, 3 or 5", "auth.token=x,nats.url=nats://broker": "workers.count",
	} {
		if _, stderr, err := (shell{t: t}).try("helm", "template", chart, "--set", values); err == nil || !strings.Contains(stderr, cause) {
			t.Errorf("%s: %v: %s", values, err, stderr)
		}
	}
}
