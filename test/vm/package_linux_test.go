package vm

import (
	"encoding/json"
	"net"
	"net/http"
	"os"
	"slices"
	"strings"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/svrec/svrec/internal/testkit"
)

// settings allow a long delay, since sender and recorder share one slow processor.
const settings = `data_dir: /var/lib/svrec
http: {listen: "127.0.0.1:8618"}
station: {frequency: 50}
sources: [{name: line1, primary: {svid: MU01}, rate: 4000}]
equipment: [{name: West, type: line, kv: 220, voltage: line1, current: line1, triggers: {I1>: 1200}}]
capture:
  interfaces: [eth1]
  max_delay: 300ms
`

// TestThePackage is one server's life. Every check but the first can be picked alone.
func TestThePackage(t *testing.T) {
	if name, _ := os.Hostname(); !*inGuest || name != "guest" {
		t.Skip("it runs in the guest of make test-vm")
	}
	g := guest{t}
	g.await("both cards were found", func() bool {
		_, err := net.InterfaceByName("eth1")
		return err == nil
	})
	t.Log(g.sh("uname -r; systemctl --version | head -n 1; ptp4l -v; ip link set eth0 up; ip link set eth1 up"))
	for _, check := range []struct {
		name string
		run  func(guest)
	}{
		{"upgrade", upgradeKeepsEverything},
		{"fault", liveFaultIsRecorded},
		{"crash", crashIsRestartedAndJournalled},
		{"stall", stallIsRestartedAndJournalled},
		{"bad-settings", badSettingsAreNotRestarted},
		{"web-settings", settingsAreSavedFromTheWeb},
		{"ptp4l", ptp4lIsRead},
		{"card", cardIsChangedOnlyWhenAsked},
		{"optional-parts", optionalPartsStopNothing},
		{"deleted-data", deletedDataDirectoryIsMadeAnew},
		{"purge", purgeAndInstallGiveAConfiguration},
	} {
		t.Run(check.name, func(t *testing.T) {
			g := guest{t}
			t.Cleanup(func() {
				if t.Failed() {
					t.Log(g.sh("journalctl --no-pager -n 40 -u 'svrec*' | cut -c 1-300"))
				}
			})
			if _, err := os.Stat(settingsFile); err != nil && check.name != "upgrade" {
				install(g, "current")
			}
			check.run(g)
		})
	}
}

func install(g guest, which string) {
	g.sh("dpkg --install /mnt/" + which + ".deb")
	g.write(settingsFile, settings)
	g.sh("echo '" + password + "' | svrec user add anna --role admin --password-stdin; systemctl enable --now svrec")
}

func upgradeKeepsEverything(g guest) {
	install(g, "release")
	record := g.recordAFault()
	old := g.unit("MainPID")
	g.sh("dpkg --install /mnt/current.deb")
	g.awaitRestart(old)
	g.sh("cmp /usr/bin/svrec /proc/" + g.unit("MainPID") + "/exe; svrec verify")
	if kept, _ := os.ReadFile(settingsFile); string(kept) != settings || !slices.Contains(g.records(), record) {
		g.Errorf("after the upgrade the records are %v, and the settings\n%s", g.records(), kept)
	}
}

func liveFaultIsRecorded(g guest) {
	g.restart(settings)
	g.expect(g.get("/records/"+g.recordAFault()), `"type":"AB"`)
	if log := g.log(); strings.Contains(log, "classic filter") || strings.Contains(log, "not thinned") {
		g.Errorf("the kernel filter is not at work:\n%s", log)
	}
	g.sh("ip link set eth1 down")
	defer g.sh("ip link set eth1 up")
	g.await("the alarm named the disabled port", func() bool { return strings.Contains(g.get("/status"), "eth1 is administratively down") })
}

func crashIsRestartedAndJournalled(g guest) {
	g.restart(settings)
	pid := g.unit("MainPID")
	g.sh("kill -SEGV " + pid)
	g.awaitRestart(pid)
	g.expect(g.get("/journal?kind=crashed&limit=1"), "SIGSEGV")
}

func stallIsRestartedAndJournalled(g guest) {
	g.restart(settings)
	pid := g.unit("MainPID")
	g.sh("kill -STOP " + pid)
	g.awaitRestart(pid)
	g.expect(g.get("/journal?kind=crashed&limit=1"), "watchdog", "ebpf.(*Capture).Read")
}

func badSettingsAreNotRestarted(g guest) {
	g.write(settingsFile, settings+"nonsense: 1\n")
	g.sh("systemctl restart svrec || true")
	g.await("the unit failed", func() bool { return g.unit("ActiveState") == "failed" })
	g.expect(g.unit("ExecMainStatus"), "2")
}

func settingsAreSavedFromTheWeb(g guest) {
	g.restart(settings)
	var current struct {
		Text     string `json:"text"`
		Revision string `json:"revision"`
	}
	testkit.Must(g, json.Unmarshal([]byte(g.get("/config")), &current))
	current.Text += "record: {post: 700ms}\n"
	g.expect(g.call(http.MethodPut, "/config", current), "700ms")
	g.sh("systemctl restart svrec")
	g.expect(g.sh("cat "+settingsFile)+g.sh("stat -c '%U %a' "+settingsFile), "post: 700ms", "svrec 640")
	g.expect(g.get("/config"), "700ms")
}

func ptp4lIsRead(g guest) {
	const common = "[global]\nfree_running 1\ntime_stamping software\nnetwork_transport L2\ntx_timestamp_timeout 1000\nannounceReceiptTimeout 10\n"
	g.write("/tmp/master.conf", common+"clockClass 6\nclockAccuracy 0x21\nuds_address /run/master\n"+ownReadOnlySocket(g))
	g.write("/tmp/slave.conf", common+"slaveOnly 1\n")
	g.background("ptp4l", "-f", "/tmp/master.conf", "-i", "eth0")
	g.background("ptp4l", "-f", "/tmp/slave.conf", "-i", "eth1")
	g.restart(settings + "clock: {source: ptp4l}\n")
	g.await("ptp4l was read", func() bool { return strings.Contains(g.get("/streams"), `"host_source":"ptp4l","host_locked":true`) })
	g.sh("setpriv --reuid svrec --regid svrec --clear-groups sh -c 'test ! -w /var/run/ptp4l -a -r /dev/ptp1 -a ! -w /dev/ptp1'")
}

func ownReadOnlySocket(g guest) string {
	if strings.HasPrefix(g.sh("ptp4l -v"), "3.") {
		return ""
	}
	return "uds_ro_address /run/masterro\n"
}

func cardIsChangedOnlyWhenAsked(g guest) {
	socket, err := unix.Socket(unix.AF_INET, unix.SOCK_DGRAM|unix.SOCK_CLOEXEC, 0)
	testkit.Must(g, err)
	defer unix.Close(socket)
	expectFilter := func(when string, want int32) {
		g.Helper()
		if setting, err := unix.IoctlGetHwTstamp(socket, "eth1"); err != nil || setting.Rx_filter != want {
			g.Errorf("%s the card's setting is %+v, %v; want the filter %d", when, setting, err, want)
		}
	}
	g.widenUnit("AmbientCapabilities=CAP_NET_ADMIN\nCapabilityBoundingSet=CAP_NET_ADMIN\n")
	g.restart(settings)
	g.sh("svrec streams -i eth1 --for 1s")
	expectFilter("unasked,", unix.HWTSTAMP_FILTER_NONE)
	g.restart(settings + "  hardware_timestamps: true\n")
	expectFilter("when asked,", unix.HWTSTAMP_FILTER_ALL)
	g.sh("systemctl stop svrec")
	expectFilter("after the stop", unix.HWTSTAMP_FILTER_NONE)
}

func optionalPartsStopNothing(g guest) {
	busy, err := net.Listen("tcp", "127.0.0.1:2222")
	testkit.Must(g, err)
	defer busy.Close()
	g.widenUnit("ReadWritePaths=-/media/usb\n")
	g.restart(settings + "sftp: {listen: '127.0.0.1:2222'}\n")
	g.expect(g.get("/status"), "sftp does not run")
	g.recordAFault()
	busy.Close()
	g.await("SFTP started", func() bool { return strings.Contains(g.get("/status"), `"host_keys"`) })
}

func deletedDataDirectoryIsMadeAnew(g guest) {
	g.restart(settings)
	g.sh("rm -r /var/lib/svrec/*")
	g.await("the alarm told of it", func() bool { return strings.Contains(g.get("/status"), "made anew") })
	g.recordAFault()

	// Only systemd can make the directory itself.
	pid := g.unit("MainPID")
	g.sh("mv /var/lib/svrec /var/lib/old; rm -r /var/lib/old")
	g.awaitRestart(pid)
	g.expect(g.sh("svrec status; svrec verify"), "Records checked: 0")
}

func purgeAndInstallGiveAConfiguration(g guest) {
	g.sh("cp " + settingsFile + " /etc/svrec/svrec.yaml.bak; dpkg --purge svrec; test ! -e " + settingsFile + " -a -d /var/lib/svrec")
	g.sh("! pgrep -x svrec")
	g.sh("dpkg --install /mnt/current.deb; cmp " + settingsFile + " /usr/share/svrec/svrec.yaml; systemctl enable --now svrec; svrec status")
}
