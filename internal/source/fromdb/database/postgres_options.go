package database

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"maps"
	"net"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/gravel/gravel/internal/base/fault"
)

// The driver sends every option that it does not know to the server, which refuses those that
// libpq keeps to itself. This file carries them out, or refuses them by name.

// withoutSynonyms spells the options as the driver knows them.
func withoutSynonyms(a Address) url.Values {
	options := maps.Clone(a.options)
	if options.Get("ssl") == "true" || options.Get("requiressl") == "1" {
		options.Set("sslmode", cmp.Or(options.Get("sslmode"), "require"))
	}
	if options.Has("hostaddr") && !options.Has("host") && (a.hosts == "" || a.hosts[0] == ':') {
		options.Set("host", options.Get("hostaddr"))
	}
	options.Del("ssl")
	options.Del("requiressl")
	return options
}

// harmless lists, for the options that are not carried out, the values that ask for nothing that
// is needed. An empty list allows any.
var harmless = map[string][]string{
	"fallback_application_name": nil, "tcp_user_timeout": nil, "sslcompression": nil, "gsslib": nil, "load_balance_hosts": nil,
	"gssencmode": {"disable", "prefer"}, "gssdelegation": {"0"}, "replication": {"0", "false", "off", "no"},
	"sslcrl": {""}, "sslcrldir": {""}, "requirepeer": {""}, "sslkeylogfile": {""}, "scram_client_key": {""}, "scram_server_key": {""},
	"oauth_issuer": {""}, "oauth_client_id": {""}, "oauth_client_secret": {""}, "oauth_scope": {""},
}

func applyClientOptions(config *pgconn.Config) error {
	take := func(name string) string {
		defer delete(config.RuntimeParams, name)
		return config.RuntimeParams[name]
	}
	for _, name := range slices.Sorted(maps.Keys(harmless)) {
		if _, given := config.RuntimeParams[name]; given && !slices.Contains(harmless[name], take(name)) && harmless[name] != nil {
			return fault.New(fault.ErrOption, "the option %s is not supported as given: leave it out of the URL, or connect through a tunnel that sees to it", name)
		}
	}
	return cmp.Or(setAddresses(config, take("hostaddr")), setKeepAlive(config, take), setTLSVersions(config, take))
}

// setAddresses connects to the given addresses, and leaves the hosts' names to TLS and the password file.
func setAddresses(config *pgconn.Config, list string) error {
	if list == "" {
		return nil
	}
	hosts, addresses := []string{config.Host}, strings.Split(list, ",")
	for _, other := range config.Fallbacks {
		hosts = append(hosts, other.Host)
	}
	if hosts = slices.Compact(hosts); len(hosts) != len(addresses) || strings.HasPrefix(config.Host, "/") || slices.ContainsFunc(addresses, func(text string) bool { return net.ParseIP(text) == nil }) {
		return badURL(errors.New("the option hostaddr needs a numeric address for each host"))
	}
	config.LookupFunc = func(_ context.Context, host string) ([]string, error) {
		return []string{addresses[max(0, slices.Index(hosts, host))]}, nil
	}
	return nil
}

func setKeepAlive(config *pgconn.Config, take func(string) string) (err error) {
	number := func(name, usual string) int {
		n, parseErr := strconv.Atoi(cmp.Or(take(name), usual))
		if parseErr != nil {
			err = badURL(fmt.Errorf("the option %s needs a whole number", name))
		}
		return n
	}
	probes := net.KeepAliveConfig{
		Enable: number("keepalives", "1") != 0, Count: number("keepalives_count", "0"),
		Idle: time.Duration(number("keepalives_idle", "0")) * time.Second, Interval: time.Duration(number("keepalives_interval", "0")) * time.Second,
	}
	config.DialFunc = (&net.Dialer{Timeout: config.ConnectTimeout, KeepAlive: -1, KeepAliveConfig: probes}).DialContext
	return err
}

func setTLSVersions(config *pgconn.Config, take func(string) string) (err error) {
	version := func(name string) uint16 {
		number, known := map[string]uint16{"": 0, "tlsv1": tls.VersionTLS10, "tlsv1.1": tls.VersionTLS11, "tlsv1.2": tls.VersionTLS12, "tlsv1.3": tls.VersionTLS13}[strings.ToLower(take(name))]
		if !known {
			err = badURL(fmt.Errorf("the option %s needs a version such as TLSv1.2", name))
		}
		return number
	}
	least, most := version("ssl_min_protocol_version"), version("ssl_max_protocol_version")
	for _, attempt := range append([]*pgconn.FallbackConfig{{TLSConfig: config.TLSConfig}}, config.Fallbacks...) {
		if c := attempt.TLSConfig; c != nil {
			c.MinVersion, c.MaxVersion = cmp.Or(least, c.MinVersion), cmp.Or(most, c.MaxVersion)
		}
	}
	return err
}
