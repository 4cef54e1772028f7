package cljzig.building.toolchain;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import com.sun.net.httpserver.HttpsConfigurator;
import com.sun.net.httpserver.HttpsServer;
import java.io.File;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.file.Path;
import java.security.KeyStore;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import javax.net.ssl.HttpsURLConnection;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLSocketFactory;
import javax.net.ssl.TrustManagerFactory;

/** Serves files on the loopback interface, and can stall, trickle or redirect. */
final class LoopbackServer implements AutoCloseable {
  private final Map<String, byte[]> files = new ConcurrentHashMap<>();
  private final Map<String, URI> redirects = new ConcurrentHashMap<>();
  private final Set<String> trickling = ConcurrentHashMap.newKeySet();
  private final SSLSocketFactory usualSockets = HttpsURLConnection.getDefaultSSLSocketFactory();
  private final List<String> requests = new CopyOnWriteArrayList<>();
  private final ExecutorService threads = Executors.newCachedThreadPool();
  private final HttpServer server;
  private volatile CountDownLatch halfway = new CountDownLatch(0);

  LoopbackServer() throws IOException {
    this(HttpServer.create());
  }

  private LoopbackServer(HttpServer server) throws IOException {
    this.server = server;
    server.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    server.createContext("/", this::respond);
    server.setExecutor(threads);
    server.start();
  }

  /** This JVM trusts its certificate, and no other, until it is closed. */
  static LoopbackServer withTls(Path folder) throws Exception {
    File store = folder.resolve("localhost.p12").toFile();
    char[] password = "loopback".toCharArray();
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "keytool").toString());
    command.addAll(List.of("-genkeypair", "-keyalg", "EC", "-dname", "CN=localhost"));
    command.addAll(List.of("-storepass", new String(password), "-keystore", store.getPath()));
    new ProcessBuilder(command).start().waitFor();
    KeyStore keys = KeyStore.getInstance(store, password);
    KeyManagerFactory own = KeyManagerFactory.getInstance("PKIX");
    own.init(keys, password);
    TrustManagerFactory trusted = TrustManagerFactory.getInstance("PKIX");
    trusted.init(keys);
    SSLContext context = SSLContext.getInstance("TLS");
    context.init(own.getKeyManagers(), trusted.getTrustManagers(), null);
    HttpsServer https = HttpsServer.create();
    https.setHttpsConfigurator(new HttpsConfigurator(context));
    LoopbackServer secure = new LoopbackServer(https);
    HttpsURLConnection.setDefaultSSLSocketFactory(context.getSocketFactory());
    return secure;
  }

  URI redirect(String path, URI target) {
    redirects.put(path, target);
    return uri(path);
  }

  /** Answers with a hundred bytes a second, until the client leaves. */
  void trickle(String path) {
    trickling.add(path);
  }

  URI uri(String path) {
    String scheme = server instanceof HttpsServer ? "https" : "http";
    return URI.create(scheme + "://localhost:" + server.getAddress().getPort() + path);
  }

  URI serve(String path, byte[] content) {
    files.put(path, content);
    return uri(path);
  }

  List<String> requests() {
    return List.copyOf(requests);
  }

  void stall() {
    halfway = new CountDownLatch(1);
  }

  void resume() {
    halfway.countDown();
  }

  @Override
  public void close() {
    resume();
    server.stop(0);
    threads.close();
    HttpsURLConnection.setDefaultSSLSocketFactory(usualSockets);
  }

  private void respond(HttpExchange exchange) throws IOException {
    try (exchange) {
      String path = exchange.getRequestURI().getPath();
      requests.add(path);
      if (redirects.containsKey(path)) {
        exchange.getResponseHeaders().add("Location", redirects.get(path).toString());
        exchange.sendResponseHeaders(302, -1);
        return;
      }
      if (trickling.contains(path)) {
        exchange.sendResponseHeaders(200, 0);
        while (true) {
          exchange.getResponseBody().write(0);
          exchange.getResponseBody().flush();
          Thread.sleep(10);
        }
      }
      byte[] content = files.get(path);
      if (content == null || exchange.getRequestMethod().equals("HEAD")) {
        exchange.sendResponseHeaders(content == null ? 404 : 200, -1);
        return;
      }
      int half = content.length / 2;
      exchange.sendResponseHeaders(200, content.length);
      exchange.getResponseBody().write(content, 0, half);
      exchange.getResponseBody().flush();
      halfway.await();
      exchange.getResponseBody().write(content, half, content.length - half);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
