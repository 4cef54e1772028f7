package cljzig.building.toolchain;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/** Serves files on the loopback interface, and can stall halfway through them. */
final class LoopbackServer implements AutoCloseable {
  private final Map<String, byte[]> files = new ConcurrentHashMap<>();
  private final List<String> requests = new CopyOnWriteArrayList<>();
  private final ExecutorService threads = Executors.newCachedThreadPool();
  private final HttpServer server;
  private volatile CountDownLatch halfway = new CountDownLatch(0);

  LoopbackServer() throws IOException {
    server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    server.createContext("/", this::respond);
    server.setExecutor(threads);
    server.start();
  }

  URI uri(String path) {
    return URI.create("http://localhost:" + server.getAddress().getPort() + path);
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
  }

  private void respond(HttpExchange exchange) throws IOException {
    try (exchange) {
      String path = exchange.getRequestURI().getPath();
      requests.add(path);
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
