package e2e

import (
	"errors"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/internal/testkit/daemon"
)

// shell runs a script that must succeed, and returns all that it printed.
func shell(t *testing.T, script string, args ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), testkit.Tool(t, "bash"), append([]string{"-euc", script, "bash"}, args...)...)
	cmd.Dir = t.TempDir()
	output, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%v:\n%s", err, output)
	}
	return string(output)
}

// inOverlay runs the script $1 in a throwaway copy of this system, with the folder $2 at /mnt and the checkout $3 hidden.
const inOverlay = `mkdir layers; exec unshare --mount --net --pid --kill-child sh -euc '
mount -t tmpfs none layers; cd layers; mkdir upper work root
mount -t overlay none -o lowerdir=/,upperdir=upper,workdir=work root
mount --rbind /dev root/dev; mount -t proc none root/proc; mount -t tmpfs none root/run; mount --bind "$2" root/mnt
[ ! -d "root$3" ] || mount -t tmpfs none "root$3"
exec chroot root sh -euxc "$1"' sh "$@"`

const packageLife = `cd /mnt
dpkg --no-triggers --path-include='/usr/share/*' --install svrec_*.deb
dpkg --verify svrec
stat -c '%U %a %n' /etc/svrec /etc/svrec/svrec.yaml /var/lib/svrec
cd /var/lib/svrec
runuser -u svrec -- svrec replay /mnt/capture.pcapng.gz --all -o replayed
svrec info replayed/*.cfg --json
svrec check -c /etc/svrec/svrec.yaml
man -w svrec
systemd-analyze verify svrec.service svrec-ptp4l.socket svrec-ptp4l.service
systemd-analyze security --offline=true --threshold=30 svrec.service | tail -n 1
grep -c '^======== ' /usr/share/doc/svrec/copyright

echo '# edited' >>/etc/svrec/svrec.yaml
dpkg --no-triggers --install /mnt/svrec_*.deb
grep edited /etc/svrec/svrec.yaml
dpkg --no-triggers --purge svrec
test ! -e /usr/bin/svrec -a ! -e /etc/svrec -a -d /var/lib/svrec/replayed

mkdir /etc/svrec; touch /etc/svrec/left-by-a-purge.pem
dpkg --no-triggers --install /mnt/svrec_*.deb
runuser -u svrec -- test -w /etc/svrec -a -w /etc/svrec/svrec.yaml
dpkg --no-triggers --purge svrec

tar -C /usr/local --strip-components=1 -xzf /mnt/svrec-*.tar.gz
/usr/local/bin/svrec replay /mnt/capture.pcapng.gz --all -o again
diff -r replayed again
systemd-analyze verify svrec.service
systemd-sysusers --dry-run /usr/local/lib/sysusers.d/svrec.conf`

func TestTheDebInstallsAndReplaysOutsideTheCheckout(t *testing.T) {
	t.Parallel()
	testkit.Root(t)
	for _, tool := range []string{"dpkg-deb", "systemd-analyze", "man"} {
		testkit.Tool(t, tool)
	}
	dist := t.TempDir()
	shell(t, `"$1" "$2" "$2" "$3" "$4"; cp "$5" "$4/capture.pcapng.gz"; chmod -R a+rX "$4"`, testkit.Project("packaging", "pack.sh"),
		daemon.Binary(t), runtime.GOARCH, dist, testkit.Project("testdata", "pcap", "switchover.pcapng.gz"))
	said := shell(t, inOverlay, packageLife, dist, testkit.Project())
	requireAll(t, said, "svrec 750 /etc/svrec\n", "svrec 640 /etc/svrec/svrec.yaml\n", "svrec 750 /var/lib/svrec\n", `"analog_channels": `,
		"/usr/share/man/man1/svrec.1.gz", "exposure level")
	if complaint := regexp.MustCompile(`svrec[-\w]*\.(service|socket):\d+.*`).FindString(said); complaint != "" {
		t.Error(complaint)
	}
	t.Log(regexp.MustCompile(`exposure level.*`).FindString(said))
}

// It stands in for systemd, with the unit's capabilities under another user.
func TestTheUnitsCapabilitiesSufficeAndSystemdIsTold(t *testing.T) {
	t.Parallel()
	unit, err := os.ReadFile(testkit.Project("packaging", "svrec.service"))
	testkit.Must(t, err)
	capabilities := "-all"
	for _, name := range strings.Fields(string(regexp.MustCompile(`AmbientCapabilities=(.*)`).FindSubmatch(unit)[1])) {
		capabilities += ",+" + strings.ToLower(strings.TrimPrefix(name, "CAP_"))
	}
	ns := steadyBus(t)
	settings := writeFile(t, "svrec.yaml", daemonSettings+"mms: {listen: '127.0.0.1:102'}\nftp: {listen: '127.0.0.1:21'}\n")
	folder := filepath.Dir(settings)
	socket := filepath.Join(folder, "n")
	notices, err := net.ListenPacket("unixgram", socket)
	testkit.Must(t, err)
	defer notices.Close()
	testkit.Must(t, errors.Join(os.Chmod(filepath.Dir(folder), 0o755), os.Chown(folder, 65534, 65534), os.Chown(socket, 65534, 65534),
		notices.SetDeadline(time.Now().Add(2*time.Minute))))
	cmd := daemon.Service(t, ns, settings, testkit.Tool(t, "setpriv"), "--reuid=65534", "--regid=65534", "--clear-groups", "--no-new-privs",
		"--inh-caps="+capabilities, "--ambient-caps="+capabilities, "--bounding-set="+capabilities)
	cmd.Env = []string{"NOTIFY_SOCKET=" + socket, "WATCHDOG_USEC=400000"}
	process := daemon.Launch(t, cmd)
	for _, want := range []string{"READY=1", "WATCHDOG=1"} {
		notice := make([]byte, 100)
		if n, _, err := notices.ReadFrom(notice); string(notice[:n]) != want {
			t.Errorf("heard %q, %v; want %s", notice[:n], err, want)
		}
	}
	notices.Close()
	process.Stop()
	if strings.Contains(process.Log(), "classic filter") {
		t.Error("the capabilities do not suffice for the eBPF filter")
	}
}

func TestTheManPageHoldsEveryCommandAndFlag(t *testing.T) {
	t.Parallel()
	page := shell(t, `MANWIDTH=400 LC_ALL=C.UTF-8 "$1" --warnings=w -l "$2" 2>warnings; cat warnings; test ! -s warnings`,
		testkit.Tool(t, "man"), writeFile(t, "svrec.1", svrec(t, "manual")))
	commands := regexp.MustCompile(`(?m)^  ([a-z]+(?: [a-z]+)*)  `).FindAllStringSubmatch(svrec(t, "--help"), -1)
	if len(commands) < 15 {
		t.Fatalf("--help lists %q", commands)
	}
	for _, command := range commands {
		help := svrec(t, append(strings.Fields(command[1]), "--help")...)
		requireAll(t, page, append(regexp.MustCompile(`--[a-z0-9-]+`).FindAllString(help, -1), "svrec "+command[1])...)
	}
}

func TestBashCompletesCommandsFlagsAndChoices(t *testing.T) {
	t.Parallel()
	script := writeFile(t, "svrec", svrec(t, "completion", "bash"))
	for line, want := range map[string]string{
		"rep": "replay", "user a": "add", "replay a.pcap --j": "--json", "completion ": "bash", "--v": "--version",
		"user add anna --r": "--role", "analyze --language = r": "ru", "analyze --language ": "en ru", "run -c ": "", "replay run --verb": "",
	} {
		got := shell(t, `. "$1"; shift; COMP_WORDS=(svrec "$@"); COMP_CWORD=$#; set +e; _svrec; printf %s "${COMPREPLY[*]}"`,
			append([]string{script}, strings.Split(line, " ")...)...)
		if got != want {
			t.Errorf("%q gives %q, not %q", line, got, want)
		}
	}
}
